<!-- Item_classification_query: the classes of an item. -->
<cases point="PDTnet" section="3.11.24" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the classes of one item">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Item_classification_query"/><Id>WHEEL</Id></query>
    <values of="//Classification_name">assembly, part</values>
  </case>

  <case name="Classification_name">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_classification_query">
        <Classification_name>assembly</Classification_name>
      </Next_query>
      <Id>WHEEL</Id>
    </query>
    <values of="//Classification_name">assembly</values>
  </case>
</cases>
