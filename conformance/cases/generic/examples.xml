<!-- A query of the shape that the submission gives as an example, with names in lower case. -->
<cases point="Generic" section="4.5.1.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a version of an item with a given name">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>name</Attribute_name>
          <Attribute_value>Spoke</Attribute_value>
        </Predicate>
        <Next_step>
          <Role_name>item_version</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>id</Attribute_name>
            <Attribute_value>A</Attribute_value>
          </Predicate>
        </Next_step>
      </First_step>
    </query>
    <values of="//Item/Id">SPOKE</values>
    <values of="//Item_version/Id">A</values>
  </case>
</cases>
